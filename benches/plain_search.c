// A plain search, as a peer for scripts/compare.py. It counts foldings by adding one stamp at a time.
// Usage: plain_search N creases WORD | N width W | N avoids DIGITS
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int n, most_width = -1, pattern_len;
static const char *creases, *pattern;
static unsigned char pile[65];

// Whether the letters from `letter` on can be found from `from` on, with the greatest at the newest stamp.
static int occurs(int m, int newest_at, int letter, int from, int *chosen) {
    if (letter == pattern_len) return 1;
    int is_greatest = pattern[letter] - '0' == pattern_len;
    int has_greatest = from > newest_at;
    int first = is_greatest ? newest_at : from;
    int end = is_greatest ? newest_at + 1 : has_greatest ? m : newest_at;
    for (int at = first; at < end; at++) {
        int fits = 1;
        for (int earlier = 0; earlier < letter && fits; earlier++)
            fits = (chosen[earlier] < pile[at]) == (pattern[earlier] < pattern[letter]);
        chosen[letter] = pile[at];
        if (fits && occurs(m, newest_at, letter + 1, at + 1, chosen)) return 1;
    }
    return 0;
}

static int is_too_wide(int m) {
    int place[66];
    for (int at = 0; at < m; at++) place[pile[at]] = at;
    for (int stamp = 1; stamp < m; stamp++)
        if (abs(place[stamp] - place[stamp + 1]) - 1 > most_width) return 1;
    return 0;
}

static long long grow(int m);

// Puts stamp m + 1 into the gap before place `gap`.
static long long insert(int m, int gap) {
    int chosen[9];
    memmove(pile + gap + 1, pile + gap, m - gap);
    pile[gap] = m + 1;
    int fails = (most_width >= 0 && is_too_wide(m + 1)) || (pattern && occurs(m + 1, gap, 0, 0, chosen));
    long long count = fails ? 0 : grow(m + 1);
    memmove(pile + gap, pile + gap + 1, m - gap);
    return count;
}

// Goes round the face of stamp m, on the side of the new arch, and tries each of its gaps.
static long long grow(int m) {
    if (m == n) return 1;
    int place[66];
    for (int at = 0; at < m; at++) place[pile[at]] = at;
    long long count = 0;
    int gap = place[m];
    do {
        int is_mountain = (gap > place[m]) == (m % 2 == 1);
        if (!creases || creases[m - 1] != (is_mountain ? 'V' : 'M')) count += insert(m, gap);
        if (gap == m) {
            gap = 0;
        } else {
            int stamp = pile[gap];
            int mate = stamp % 2 == m % 2 ? stamp + 1 : stamp - 1;
            gap = 1 + (mate < 1 || mate > m ? gap : place[mate]);
        }
    } while (gap != place[m]);
    return count;
}

int main(int argc, char **argv) {
    if (argc != 4 || (n = atoi(argv[1])) < 1 || n > 64) return 2;
    if (!strcmp(argv[2], "creases") && (int)strlen(argv[3]) == n - 1) creases = argv[3];
    else if (!strcmp(argv[2], "width")) most_width = atoi(argv[3]);
    else if (!strcmp(argv[2], "avoids") && (pattern_len = strlen(argv[3])) <= 9) pattern = argv[3];
    else return 2;
    pile[0] = 1;
    printf("%lld\n", grow(1));
}
