Reads one digit and prints its square in decimal

,>++++++[<-------->-]<          the digit's value
[->+>+<<]>                      twice
[->[-<<+>>>+<]>[-<+>]<<]        multiplied into cell 0
>[-]<

++++++++++<                     divide by ten: the remainder goes to cell 2
[->-[>+>>]>[+[-<+>]>+>>]<<<<<]  and the quotient to cell 3

>[-]++++++[->++++++++>++++++++<<]
>>.<.                           tens then units
<++++++++++.
