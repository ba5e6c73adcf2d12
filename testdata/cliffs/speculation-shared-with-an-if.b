A loop that never runs would use a cell as a flag and that cell holds a random bit
An if that does run needs another flag so that the two share one speculation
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
    >>[->+<[.>-]>[<+.>->]<<]
    >[-]>>
  ]
  <<<<<<<<[<<<<<<<<]<<<<<<<
-]<-]
>>>>>>>>>>>>>>>>>>>>>>>>>.
