Prints a star for each byte of input and then the input's last byte

Records are two cells: a flag and a byte
>>>,[<+>>>,]

<<<[<<]>>                       back to the first record
[>>]<<                          out to the last
[<<]                            and back again
++++++[->+++++++<]>>            a star in cell 1
[[<<]>.>[>>]<<-<<[<<]>>]        print it and drop the last flag
<<+[-]>>>[>>]<<.
