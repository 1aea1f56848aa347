# `patchdyn reproduce` executes the chapters and then builds the site from these settings.
title: patchdyn
author: the patchdyn developers
copyright: "2026"
only_build_toc_files: true
bibtex_bibfiles: [chapters/references.bib]

execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  config:
    # In place of jupyter-book's own list, whose sphinx_thebe puts a script error on every page.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_design
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - patchdyn.book.build.search
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    default_role: literal
    # Types of other packages cannot be linked without a network.
    nitpick_ignore_regex: [["py:(class|exc|obj)", ".*"]]
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    html_static_path: [chapters/_static]
    html_css_files: [book.css]
    html_js_files: [book.js, search.js]
    html_favicon: chapters/_static/favicon.svg
    html_theme_options:
      navbar_persistent: []
    myst_heading_anchors: 3
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_render_markdown_format: myst
    # Explorers carry their own script, so the page needs no widget manager from another host.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [[html, text/html, 5]]
