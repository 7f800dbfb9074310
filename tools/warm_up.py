"""The same as `python -m ngramlab.warm_up`."""

from ngramlab.warm_up import main

if __name__ == "__main__":
    main()
