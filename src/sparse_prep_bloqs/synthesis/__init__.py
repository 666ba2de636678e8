"""State to plan: arrays and exact counts. Never imports Qualtran."""
