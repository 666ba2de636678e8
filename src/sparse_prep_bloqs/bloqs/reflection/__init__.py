"""The circuits of the reflection about a state."""
