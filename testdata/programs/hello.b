Prints a greeting

Ten iterations leave 70 and 100 and 110 and 30 and 10 in five cells
++++++++++[>+++++++>++++++++++>+++++++++++>+++>+<<<<<-]

>++.            H
>+.             e
>--..+++.       l l o
>++.            space
<<+.            f
>+++.---.--.    r o m
>.              space
<<----.++++.    b f
>+++++++++++.   x
>+.>.           exclamation mark and newline
