# pre-commit names no deleted file to a hook, so this one always runs and finds the organs that a commit touches.
- id: check-odf
  name: check GrandOrgue organ files
  description: Gives GrandOrgue's verdict on each organ whose file, samples or pictures were changed or deleted.
  entry: windchest check-odf --format short --changed
  language: rust
  files: '(?i)\.(organ|orgue|organ_hauptwerk_xml|ini|wav|wv|png|bmp|jpe?g|gif|ico)$'
  always_run: true
  require_serial: true
