NAME logic
OBJSENSE MAX
ROWS
 N obj
 L rule
 G back
LAZYCONS 2
 L lazy
COLUMNS
 M1 'MARKER' 'INTORG'
 b obj 2
 c obj -4
 n obj 3 rule 1
 n back 1
 k obj 2.5 rule 1
 k lazy 1
 M2 'MARKER' 'INTEND'
RHS
 R rule 2 back 4
 R lazy 4
BOUNDS
 BV B b
 BV B c
 UP B n 4
 UP B k 5
SOS
 S1 one
    n 1
    k 2
INDICATORS
 IF rule b 1
 OI back c 1
ENDATA
