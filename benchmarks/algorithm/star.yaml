_target_: star.Star
