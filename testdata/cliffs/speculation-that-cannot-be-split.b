A loop that never runs would use a cell as a flag and that cell holds a random bit
It also names the cell of an if that does run so that the two need one region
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
    >>[-<<<+>>>>+<[.>-]>[<+.>->]<<]
    >[-]>>
  ]
  <<<<<<<<[<<<<<<<<]<<<<<<<
-]<-]
>>>>>>>>>>>>>>>>>>>>>>>>>.
