Reads a byte n and prints the low byte of the sum of the numbers from 1 to n

,[
  [->+>+<<]     add the counter to the sum and keep a copy
  >[-<+>]<      restore it
  -
]
>>.
