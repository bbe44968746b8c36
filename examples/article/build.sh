#!/usr/bin/env bash
# Draws the figures of article.tex and compiles it, in the current folder. It needs stampfold and pdflatex on the PATH.
set -euo pipefail

stampfold draw semi-meanders 3 --source --caption pile,winding --columns 4 --force -o loops.tex
stampfold draw closed-meanders 8 --river --bare --mono --no-shading --columns 7 --width 12cm --force -o meanders.pdf
stampfold sample closed-meanders 1000 --method chain --seed 1 |
    stampfold draw --closed --river --bare --width 12cm --force -o large.png
pdflatex -halt-on-error -interaction=nonstopmode "$(dirname "$0")/article.tex"
