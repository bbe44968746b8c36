#!/usr/bin/env bash
# Checks the page's JavaScript with a linter and a type checker. A full run then plays the page in Chromium, compiles
# the example article and other TikZ, PDF and PNG pictures with pdflatex, parses large SVG with xmllint, and checks that
# the pictures of readme-pictures.py are current.
# Usage: test-pictures.sh STAMPFOLD
set -euo pipefail
programs=$(dirname "$(realpath "${1:?usage: test-pictures.sh STAMPFOLD}")")
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh
checkout=$PWD
# Ubuntu's Chromium is a snap, which can read neither /tmp nor a hidden folder of the home folder.
scratch=$(mktemp -d "$HOME/stampfold-pictures.XXXXXX")
trap 'rm -rf "$scratch"' EXIT
export PATH=$programs:$scratch/node_modules/.bin:$PATH

command -v npm >/dev/null || need_packages nodejs npm
cp tests/browser/* src/drawing/page/*.js "$scratch"
cd "$scratch"
npm install --silent --no-audit --no-fund --ignore-scripts
eslint --max-warnings 0 .
tsc --noEmit --strict --allowJs --checkJs --skipLibCheck --target es2022 --moduleDetection force page.js
echo "pictures: the page's script passes the linter and the type checker"
$FULL_RUN || exit 0

command -v chromium >/dev/null || need_packages chromium
TMPDIR=$scratch node --test --test-reporter=spec page.test.js

need_packages texlive-latex-base texlive-pictures poppler-utils libxml2-utils

# The article's figures have no size in its source, so this also tests the sizes that the files state.
"$checkout/examples/article/build.sh" >article.txt || fail "$(tail -n 30 article.txt)"
! grep -E 'Overfull|Warning' article.log || fail "the example article does not fit its pages"

# Prints a pile of so many stamps, in which every arch is wide and crosses others.
crossing_pile() {
    (seq 1 2 "$1" && seq 2 2 "$1") | paste -sd' '
}

# Draws a picture in a format, and gives it a page of the paper. Further arguments are those of `draw`.
nth=0
add_picture() {
    local name=picture-$((++nth)).$1
    shift
    stampfold -q draw "$@" -o "$name"
    printf '\\typeout{PICTURE %s}\n' "$name" >>paper.tex
    case $name in
    *.tex) printf '\\input{%s}\\clearpage\n' "$name" ;;
    *) printf '\\includegraphics{%s}\\clearpage\n' "$name" ;;
    esac >>paper.tex
    [[ $name != *.pdf || $(pdffonts "$name" 2>&1 | wc -l) == 2 ]] || fail "$name needs a font, or is damaged"
}

printf '%s\n' '\documentclass{article}\usepackage{amsmath,tikz,hyperref}\begin{document}' >paper.tex
# The large pile is about the largest that TikZ is given.
stampfold -q sample closed-meanders 5800 --method chain --sweeps 9 --seed 1 -o widest.npy
for piles in "meanders 6 --limit 16 --columns 2" "--pile 1423 --pile 1" "widest.npy --closed"; do
    for view in "" "--river --mono" "--dots --bare"; do
        for format in tex pdf png; do
            # shellcheck disable=SC2086 # These are several arguments.
            add_picture "$format" $piles $view
        done
    done
done
# These are near the limits on TeX's lengths and memory.
crossing_pile 11900 >dots.txt
add_picture tex dots.txt --dots
add_picture tex foldings 6 --columns 1 --limit 144
add_picture tex foldings 6 --columns 108 --limit 108
add_picture tex foldings 4 --columns 8
add_picture tex semi-meanders 6 --source --mono --caption rank,pile,move,creases
add_picture tex foldings 9 --limit 350 --columns 20 --dots
add_picture png foldings 9 --limit 200
add_picture png foldings 7 --columns 1 --limit 400 --width 100
add_picture pdf foldings 7 --columns 1 --limit 400
add_picture tex foldings 6 --columns 1 --limit 129 --width 4cm
add_picture tex foldings 6 --columns 108 --limit 108 --width 200in
printf '%s\n' '\end{document}' >>paper.tex
pdflatex -halt-on-error -interaction=nonstopmode paper.tex >pdflatex.txt || fail "$(tail -n 30 pdflatex.txt)"
# The first run always asks for another, for hyperref's bookmarks.
! grep -i 'warning' pdflatex.txt | grep -v rerunfilecheck || fail "pdflatex warns"
overflowing=$(awk '/^PICTURE/ { name = $2 } /^Overfull/ && name ~ /tex$/ { print name }' paper.log | uniq | xargs)
[[ $overflowing == "picture-$((nth - 1)).tex picture-$nth.tex" ]] ||
    fail "only the last two TikZ pictures, which have a --width, should overflow the text: $overflowing"
words=$(awk '/words of memory out of/ { print $1 }' paper.log)
((words < 4000000)) || fail "pdflatex took $words words of memory, which leaves too few for other packages"

crossing_pile 1000000 >crossing.txt
seq 400000 | paste -sd' ' >straight.txt
for piles in crossing.txt straight.txt "crossing.txt --dots"; do
    # shellcheck disable=SC2086 # These are several arguments.
    stampfold -q draw $piles --mono -o large.svg --force
    xmllint --noout large.svg || fail "xmllint cannot read the picture of $piles"
done

"$checkout/scripts/readme-pictures.py" .
for name in gray-code.svg large-meander.svg winding.svg; do
    cmp "$name" "$checkout/docs/$name" || fail "run scripts/readme-pictures.py docs"
    (($(wc -c <"$name") < 300000)) || fail "$name has grown past 300 kB"
done
echo "pictures: the page plays in Chromium, pdflatex takes TikZ, PDF and PNG, and xmllint reads large SVG"
