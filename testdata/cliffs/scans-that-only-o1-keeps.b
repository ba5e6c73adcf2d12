A loop crosses a long array and has a branch that never runs
That branch stores as often as it scans but half its scans start on a zero

,>>>,>>,[>,]<[<]<<<<
[>-[>-[
  >[-[<]>-<[-]<[>]>-[<]>-<[-]<[>]>-]
  >>[>]<[<]<<
-]<-]<-]
>>>>>.
