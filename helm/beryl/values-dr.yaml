# The DR site. Give it after values-production.yaml, with dr.other set to the primary's bridge.
dr:
  other: bridge.east.example:7790
  follow: true
