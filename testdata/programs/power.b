Raises 3 to the product of two bytes
,>,>>>+<<<<
[ for each unit of the first
  >[->+>+<<]>>[-<<+>>]<
  [->>[->+++<]>[-<+>]<<<] triple the result for each unit of the second
  <<-
]
>>>>.
