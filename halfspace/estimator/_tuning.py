"""Every tuned number of the classifier's fit, with what it trades off.

`benchmarks/ablation.py` switches off each step in turn, and measures what is lost.
"""

# The table
#: The typical squared length is this quantile of the rows'. Higher suits skewed
#: columns; lower takes more poison to move.
TYPICAL = 0.75
#: In multiples of a long row's length: rows beyond LONG count only once the filter
#: has passed them, and rows beyond FAR fade. Lower blunts far poison sooner, and
#: distrusts more of an honest heavy tail.
LONG, FAR = 2, 4
#: The whitening's weights are raised to this power. At 1, far poison adds variance and
#: so stiffens the ridge; higher makes outliers of more of an honest tail.
SHUN = 1.5
#: The ridge stops growing along directions of less variance than this. Lower
#: rules out a boundary between two correlated columns; higher overfits there.
FAINT = 0.02
#: For the ridge, a column has at least this variance. Lower lets a rare column learn
#: wrong labels by heart; higher mutes a rare flag that decides the label.
RARE = 0.035
#: Whitening costs columns squared for each row, so it stops at this many columns.
MAX_WHITENED = 500
#: With fewer rows a column, neither a covariance nor a count of mistakes means much.
MIN_ROWS = 3
#: The search sees about this many rows, or more to have this many a column and a
#: class. More is slower; fewer overlooks small clusters.
SAMPLE, SAMPLE_PER_COLUMN, SAMPLE_PER_CLASS = 5000, 50, 100

# The filter
#: It may take this multiple of `max_dirty`, since honest weight goes with the dirty.
OVERSHOOT = 1.5
#: It starts when a variance is ALARM times what chance allows, and stops at RELIEF
#: times. Lower catches subtler clusters, and more honest ones.
ALARM, RELIEF = 2.0, 0.7
#: It counts a row's squared length up to this many typical ones. Lower takes
#: more rows to raise the alarm; higher lets one honest long row raise it.
LONGEST = 2
#: It looks at rows whose margin is under this. Lower misses poison that the fit
#: has already obeyed; higher buries poison among honest rows.
SUSPECT = 1.25
#: Directions that it searches, and rounds of fading: each costs a pass over the rows.
DIRECTIONS = 8

# The fits
#: The ridge falls in PHASES steps from FIRST times the number of rows, which a few
#: rows cannot overcome, to LAST times the typical squared length, over C.
FIRST, LAST, PHASES = 1, 0.04, 3
#: A label is doubted when its probability is under this times `max_dirty` times its
#: class's share. Higher ignores more wrong labels, and makes probabilities too sure.
DOUBT = 0.2
#: With fewer rows a column than MEMORY, labels are checked in this many FOLDS. More
#: of either is slower, and finds a few more labels that a fit has learned by heart.
MEMORY, FOLDS = 40, 5
#: That check doubts a label this many times as readily. Higher drops more wrong
#: labels, and more honest rows that are the only ones of their kind.
HARSHER = 10

# The pardon
#: Rows with less than this share of their full weight are considered for it. Higher
#: spends time on rows that have lost little; lower leaves honest rows half faded.
FADED = 0.9
#: Obeying may raise the other rows' loss by this share. Lower overrules honest groups
#: in noisy tables; higher obeys more poison.
LENIENCE = 0.3
#: The same for a wide table, whose training loss shows little of the harm.
WIDE_LENIENCE = 0.02
#: This many groups are heard one by one, at the cost of a fit each.
PETITIONS = 8

# The rivals
#: A rival blames rows within about this many standard deviations of the boundary.
#: Narrower misses poison that the fit obeys with ease; wider blames long honest rows.
RIVAL_BAND = 0.25
#: Pairs of rivals start without these parts of what the filter may take. A large
#: part clears a large cluster; a small one leaves honest rows at the boundary.
RIVAL_PARTS = (1, 1 / 3)
#: A rival's last descent has this many times less ridge, so that its loss is nearer
#: to a count of mistakes. Lower leaves it swayed by poison; higher overfits.
SHARPER = 2
#: The referee takes this much off the vote of a row that the filter removed. Lower
#: lets a rival win by obeying that poison; higher lets the filter silence honest rows.
DISCOUNT = 0.3
#: A rival must save this many mistakes a parameter, which overfitting alone might.
#: Lower harms small clean tables; higher lets poison do that much more harm.
OVERFIT = 0.5
#: It may lose this much AUC on the rows that it believes. Lower lets poison veto a
#: good rival; higher spoils the ranking of clean tables that are not linear.
RANKING = 0.01
#: It may lose any AUC if, beyond overfitting, it saves this share of the mistakes.
#: Lower spoils more such rankings; higher leaves poison its veto.
DECISIVE = 0.2

# What the user is told
#: A fit warns when it distrusts this fraction of `max_dirty`. Lower warns on clean
#: tables; higher stays silent on poison near the bound.
NEARLY = 0.75
#: A row that the filter removed has at least this `suspicion_`, in log-odds. Higher
#: ranks planted rows sooner; lower ranks mislabelled ones before unusual honest ones.
PLACE = 2.5
#: `explain` lists the rows of more `suspicion_` than this, which is odds of about 7
#: to 1. Lower finds more wrong labels, in a longer list.
WORTH_A_LOOK = 2
#: Two rows are alike if their likeness, a kind of cosine, is over this. Higher splits
#: a blurred cluster; lower joins strangers.
ALIKE = 0.5
#: So many like rows are no coincidence. Fewer lists more honest rows.
GROUP = 3
#: Rows that are tried at once as the leaders of groups. Fewer overlooks small groups.
LEADERS = 48
