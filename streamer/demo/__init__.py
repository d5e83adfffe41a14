"""All that ties the simulators to the product."""
