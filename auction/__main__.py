from auction.config.cli import main

main()
