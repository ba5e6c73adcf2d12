Prints the square of one digit

Read the digit's value
,>++++++[<-------->-]<

Copy it twice and multiply
[->+>+<<]>
[->[-<<+>>>+<]>[-<+>]<<]
>[-]<

Divide by ten
++++++++++<
[->-[>+>>]>[+[-<+>]>+>>]<<<<<]

Print the quotient and the remainder
>[-]++++++[->++++++++>++++++++<<]
>>.<.<++++++++++.
