"""How often each interval of the library holds the truth. One module measures one family."""
