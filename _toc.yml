format: jb-book
root: index
parts:
  - caption: Start here
    chapters:
      - file: chapters/first_model
  - caption: Five papers
    chapters:
      - file: chapters/arditi_2015
        title: Two logistic patches (Arditi)
        sections:
          - file: chapters/checks/arditi_2015
            title: Checks
      - file: chapters/ruiz_herrera_2018
        title: Other species (Ruiz-Herrera)
        sections:
          - file: chapters/checks/ruiz_herrera_2018
            title: Checks
      - file: chapters/jorba_cusco_2023
        title: Optimum and risk (Jorba-Cuscó)
        sections:
          - file: chapters/checks/jorba_cusco_2023
            title: Checks
      - file: chapters/grumbach_2023
        title: Yearly generations (Grumbach)
        sections:
          - file: chapters/checks/grumbach_2023
            title: Checks
      - file: chapters/reurik_2025
        title: Harvest and reserves (Reurik)
        sections:
          - file: chapters/checks/reurik_2025
            title: Checks
  - caption: Beyond the papers
    chapters:
      - file: chapters/synthesis
        title: Five papers, one map
      - file: chapters/growth_laws
        title: Your own growth law
      - file: chapters/chance
      - file: chapters/uneven
        title: Uneven movement and years
      - file: chapters/more_species
        title: More species, choosy movers
      - file: chapters/growth_rates
      - file: chapters/your_landscape
      - file: chapters/sandbox
  - caption: Reference
    chapters:
      - file: chapters/report
      - file: chapters/contest
      - file: chapters/running
      - file: chapters/glossary
      - file: chapters/api
      - file: chapters/references
