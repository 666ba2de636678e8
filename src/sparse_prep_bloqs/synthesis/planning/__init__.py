"""From a request to the cheapest plan: the table of methods, their offers, and the planner."""
