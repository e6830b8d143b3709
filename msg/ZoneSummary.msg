# The totals of one zone or line since counting began.

string name
string kind            # count, entry or line.
uint32 inside          # People who are in the zone now.
uint32 most_inside
uint32 visits
uint32 cross_left      # Crossings to the left of the line.
uint32 cross_right
float64 total_dwell    # Seconds, with those of unfinished visits.
float64 longest_dwell
