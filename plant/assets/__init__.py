"""The hierarchy of sites, groups, machines and components, with each site's settings and the hour meters."""
