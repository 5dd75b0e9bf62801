"""From an asset's advice, an approved plan or an RCM decision to PM tasks on the schedule."""
