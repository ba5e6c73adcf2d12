A loop that never runs would use a cell as a flag and that cell holds a random bit
Another loop with a flag runs once which must not stop their speculation from backing off
Each record adds its number to the next one and puts the lowest bit there

,>>>>>>>>>>>>>>>>>,[<+>>>>>>>>>,]<<<<<<<<<[<<<<<<<<]<<<<<<<<
[>-[
  >>>>>>>>>>>>>>>[
    >[->+>>>>>>>+<<<<<<<<]
    >[-<+>>>>>
      ++++++++++++++++++++++++++++++++++++++++++++++++++++++++++++++++
      ++++++++++++++++++++++++++++++++++++++++++++++++++++++++++++++++
    <<<<]
    >[>>>>>>>>]
    <>+<[>-]>[->]<<>
    <+[->+<[>-]>[->]<<]>>>[-<<<+>>>>+<[.>-]>[<+.>->]<<]
    >[-]>>
  ]
  <<<<<<<<[<<<<<<<<]<<<<<<<
-]<-]
>>>>>>>>>>>>>>>>>>>>>>>>>.
