- id: check-odf
  name: check GrandOrgue organ files
  description: Gives GrandOrgue's verdict on changed .organ files and .orgue packages.
  entry: windchest check-odf --format short
  language: rust
  files: '(?i)\.(organ|orgue)$'
  require_serial: true
