"""The audit trail: any number of a point or a group, traced through modelx's graph to the input rows."""
