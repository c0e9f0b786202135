from wasteopt.cli import main

main()
