_target_: detours.Detours
highest_power: 8.0
