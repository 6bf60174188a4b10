Maximize
 obj: 2 b + 3 n + 2.5 k - c + t
Subject To
 link: 3 t - n - u = 1
 chain: u - 2 b = 0
 rule: b = 1 -> n + k <= 2
 same: c = 1 <-> n = 4
Bounds
 n <= 4
 k <= 5
 t <= 2
Binaries
 b c
Generals
 n k
SOS
 one: S1:: n:1 k:2
End
