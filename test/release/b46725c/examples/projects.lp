\ Which projects to fund. The depot and the fleet are worth more together.
Maximize
 gain: 8 depot + 5 fleet + 6.5 shop + 4 website + 1.5 trainees + [ 6 depot * fleet ] / 2
Subject To
 budget: 60 depot + 40 fleet + 50 shop + 20 website + 10 trainees <= 140
 online: shop - website <= 0
Bounds
 trainees <= 3
General
 trainees
Binary
 depot fleet shop website
End
