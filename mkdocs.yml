# The manual as a site. Build it with ./dev docs.
site_name: gr-wiretap
site_description: Secure transmission without a key, for GNU Radio
site_dir: build/site
strict: true
exclude_docs: |
  /site/
  !/site/assets/*
hooks: [docs/site/hooks.py]

validation:
  nav: {omitted_files: warn, not_found: warn, absolute_links: warn}
  links: {not_found: warn, anchors: warn, absolute_links: warn, unrecognized_links: warn}

nav:
  - Home: index.md
  - Tutorial:
      - first-steps.md
      - lessons.md
      - notebooks.md
  - How-to:
      - install.md
      - presets.md
      - designing.md
      - radio.md
      - key.md
      - recordings.md
      - devices.md
      - troubleshooting.md
      - live.md
      - budget.md
      - antennas.md
      - attack.md
      - research.md
  - Explanation:
      - how-it-works.md
      - security.md
      - leakage.md
      - results.md
      - performance.md
      - comparison.md
      - architecture.md
  - Reference:
      - glossary.md
      - python.md
      - blocks.md
      - command.md
      - formats.md
      - SigMF extension: wiretap.sigmf-ext.md
      - reference-python.md
      - reference-blocks.md
      - reference-displays.md
      - reference-companion.md
      - reference-command.md
  - Project:
      - Read me: repository/README.md.md
      - repository/CHANGELOG.md.md
      - repository/CONTRIBUTING.md.md

theme:
  name: material
  font: false # the theme would fetch its fonts from the web
  features: [navigation.sections, navigation.footer, content.code.copy, toc.follow]
  palette: {primary: blue grey, accent: deep orange}

plugins:
  - search:
      separator: '[\s\-_.,:;=()\[\]"/]+'
  - offline

markdown_extensions:
  - attr_list
  - tables
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}} # as on code hosts
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}
  - pymdownx.highlight
  - pymdownx.superfences

extra:
  polyfills: [site/assets/iframe-worker.js] # in place of the theme's, which is on the web
extra_css: [katex/katex.min.css, site/assets/style.css]
extra_javascript: [katex/katex.min.js, site/assets/mathematics.js]
