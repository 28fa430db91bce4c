"""How a target's law is learnt. A method never knows the spec."""
