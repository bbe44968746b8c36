#!/usr/bin/env bash
# Checks the page's JavaScript with a linter and a type checker. A full run then plays the page in Chromium, compiles
# TikZ and PDF pictures with pdflatex, and sees that the README's pictures are current.
# Usage: test-pictures.sh STAMPFOLD
set -euo pipefail
programs=$(dirname "$(realpath "${1:?usage: test-pictures.sh STAMPFOLD}")")
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PATH=$programs:$scratch/node_modules/.bin:$PATH

command -v npm >/dev/null || need_packages nodejs npm
cp tests/browser/* src/drawing/page/page.js "$scratch"
cd "$scratch"
npm install --silent --no-audit --no-fund --ignore-scripts
eslint --max-warnings 0 .
tsc --noEmit --strict --allowJs --checkJs --skipLibCheck --target es2022 --moduleDetection force page.js
echo "pictures: the page's script passes the linter and the type checker"
$FULL_RUN || exit 0

need_packages chromium texlive-latex-base texlive-pictures poppler-utils
node --test --test-reporter=spec page.test.js

# The large pile is about the largest that TikZ is given.
stampfold -q sample closed-meanders 5800 --method chain --sweeps 9 --seed 1 -o widest.npy
printf '%s\n' '\documentclass{article}\usepackage{tikz}\begin{document}' >paper.tex
nth=0
for piles in "meanders 6 --limit 16 --columns 2" "--pile 1423 --pile 1" "widest.npy --closed"; do
    for view in "" "--river --mono" "--dots --bare"; do
        nth=$((nth + 1))
        for format in tex pdf; do
            # shellcheck disable=SC2086 # These are several arguments.
            stampfold -q draw $piles $view -o "picture-$nth.$format"
        done
        printf '\\input{picture-%d}\\newpage\\includegraphics[width=8cm]{picture-%d.pdf}\\newpage\n' $nth $nth >>paper.tex
        [[ $(pdffonts "picture-$nth.pdf" 2>&1 | wc -l) == 2 ]] || fail "picture-$nth.pdf needs a font, or is damaged"
    done
done
printf '%s\n' '\end{document}' >>paper.tex
pdflatex -halt-on-error -interaction=nonstopmode paper.tex >paper.out || fail "$(tail -n 30 paper.out)"
! grep -i 'warning' paper.out || fail "pdflatex warns"

"$checkout/scripts/readme-pictures.py" .
for name in gray-code.svg large-meander.svg; do
    cmp "$name" "$checkout/docs/$name" || fail "run scripts/readme-pictures.py docs"
    (($(wc -c <"$name") < 300000)) || fail "$name has grown past 300 kB"
done
echo "pictures: the page plays in Chromium, and pdflatex takes TikZ and PDF"
