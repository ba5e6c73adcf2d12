Raises 3 to one byte and then that to the next
,>,>+>>+<<<<
[->>[->+++<]>[-<+>]<<<] triple the base for each unit of the first
>[- and multiply the result by the base for each unit of the second
  >>>[-<<[->+>>+<<<]>[-<+>]>]>[-<+>]<<<<
]
>>>.
