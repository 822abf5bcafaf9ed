from bankrisk.cli.main import main

main()
