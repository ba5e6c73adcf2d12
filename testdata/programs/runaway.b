A program that walks off the left edge

+++++++[>++++++++++<-]>.
+[<+]
