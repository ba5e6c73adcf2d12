Reads past the end of its input and prints what it got

+++,.
>,+[[-]>+<]>.
