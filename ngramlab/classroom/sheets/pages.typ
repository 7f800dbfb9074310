// The pages of some sheets, or of their keys. All the words arrive as JSON, and so stay text.
#let data = json(bytes(sys.inputs.data))
#let grey = luma(90)

#set document(title: data.title, date: none)
#set page(paper: data.paper, margin: (x: 20mm, top: 20mm, bottom: 34mm), footer-descent: 3mm)
#set text(font: "Libertinus Serif", size: if data.is_key { 10.5pt } else { 11.5pt }, hyphenate: false)
#set par(leading: 0.75em)

// A box keeps a word of a right-to-left script in its place in a formula.
#let piece(stacked, kind, ..values) = {
  let (first, ..rest) = values.pos()
  if kind == "text" { first }
  else if kind == "word" and first in ("<s>", "</s>") { box(first) }
  else if kind == "word" { box(emph(first)) }
  else if stacked { $display(#text(first) / #text(rest.first()))$ }
  else { box(first + "/" + rest.first()) }
}
#let written(pieces) = pieces.map(each => piece(false, ..each)).join()
#let worked(pieces) = pieces.map(each => piece(true, ..each)).join()
#show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds", size: 0.95em)
#let points(n) = if n == 1 [1 point] else [#n points]
#let blank(width) = box(width: width, stroke: (bottom: 0.5pt), height: 0.8em)

// No sentence is broken across lines, so long ones are set smaller.
#let corpus(sheet) = block(width: 100%, inset: 0.7em, stroke: 0.5pt, layout(room => {
  let sentences = sheet.corpus.map(written)
  let widest = calc.max(..sentences.map(each => measure(each).width))
  set text(size: calc.min(1, 0.47 * room.width / widest) * 1em)
  grid(columns: (1fr, 1fr), row-gutter: 0.7em, column-gutter: 1em, ..sentences)
}))

#let question(number, problem) = {
  [*#number. #problem.title* #h(1fr) #points(problem.points)]
  for paragraph in problem.question { block(above: 0.8em, written(paragraph)) }
  if problem.given.len() > 0 {
    block(above: 0.8em, inset: (left: 1em), table(
      columns: problem.given.first().len(), stroke: 0.4pt + grey, align: horizon,
      ..problem.given.map(row => row.map(written)).flatten(),
    ))
  }
}

#let room(problem) = {
  v(problem.points * 7mm)
  align(right)[Answer: #box(width: 38mm, height: 11mm, stroke: 0.5pt, baseline: 4mm)]
}

#let working(problem) = {
  let rows = problem.steps.map(step => (worked(step), text(fill: grey, points(1))))
  block(above: 0.8em, inset: (left: 1em), table(
    columns: (1fr, auto), align: horizon, inset: (y: 5pt), stroke: (x: none, y: 0.3pt + luma(170)), ..rows.flatten(),
  ))
  block(above: 0.5em, inset: (left: 1em), grid(
    columns: (auto, 1fr), column-gutter: 1.2em, align: horizon,
    box(stroke: 1pt, inset: 7pt)[*Answer:* #written(problem.answer)],
    text(size: 9.5pt, table(
      columns: (auto, 1fr), stroke: none, align: horizon, inset: (y: 2.5pt),
      ..problem.mistakes.map(((value, why)) => (written(value), why)).flatten(),
    )),
  ))
}

#for (i, sheet) in data.sheets.enumerate() {
  // Each student begins on a new leaf, so that the file can be printed on both sides.
  if i > 0 { pagebreak(to: "odd") }
  let last = label("last-" + str(i))
  set page(
    header: context text(size: 9.5pt, fill: grey)[
      #if data.is_key [*KEY* · ] #box(sheet.id) #h(1fr)
      Page #counter(page).get().first() of #counter(page).at(last).first()
    ],
    // Every page has the corpus, so that nobody has to turn back to it.
    footer: context if counter(page).get().first() > 1 { text(size: 10pt, corpus(sheet)) },
  )
  counter(page).update(1)
  text(size: 17pt, weight: "bold", data.title + if data.is_key { ": key" })
  block(above: 1.2em)[
    Name: #if sheet.name == "" { blank(70mm) } else { sheet.name } #h(1.5em) ID: #box(sheet.id) #h(1fr)
    #box[#blank(12mm) out of #sheet.problems.map(problem => problem.points).sum()]
  ]
  if data.is_key [
    Give the point for a step that is rightly worked from an earlier wrong figure. Beside each answer are those that the usual mistakes give.
  ] else [
    Every problem is about the corpus below. Show your working, and give each answer exactly. You need no calculator.
  ]
  if sheet.capitals_matter [Words that differ in a capital letter are different words.]
  corpus(sheet)
  for (j, problem) in sheet.problems.enumerate() {
    block(breakable: false, above: 1.5em, width: 100%, {
      question(j + 1, problem)
      if data.is_key { working(problem) } else { room(problem) }
    })
  }
  [#metadata(none) #last]
}
