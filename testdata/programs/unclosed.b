+[
  unclosed
