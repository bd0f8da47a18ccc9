near "$(printed '^sir: log likelihood (-[0-9.]+)')" -104.4 0.5
near "$(printed '^seir: log likelihood (-[0-9.]+)')" -103.8 0.7
same "$(lines exercise_sir.svg) $(lines exercise_seir.svg)" "41 41"
