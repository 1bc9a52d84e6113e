"""Search on one set of instances, choose on a second and report on a third."""
