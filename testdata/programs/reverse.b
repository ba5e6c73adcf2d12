Prints its input backwards

>,[>,]      store each byte in the next cell until the input ends
<[.<]       walk back to the zero that was left at the start
