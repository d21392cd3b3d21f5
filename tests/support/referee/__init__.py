"""The referee: it sits on the chip models, sees every write, and fails a test that breaks one of its rules.

1. An output or an enable bit turns on after a halt, without a newer request for that device.
2. A state, even between two writes, passes a limit or is set above a trip.
3. A state on the way is brighter than both ends, or lights an output that is dark at both ends.
4. A chip that has lost its settings is lit by a change to some of them.
5. A string that the chip turned off is driven again, without the user's retry.
6. A request that was refused as bad input has written something.
7. A report is false: off, verified, no fault, or a count of cycles.

It decodes registers and limits by itself, and uses nothing of the judge or the gate.
"""
