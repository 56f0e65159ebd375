"""The worker, docheck's Python program: it executes and captures, and judges nothing.

`boot` starts a `supervisor`, which starts a `session` for each document, which runs each `group`.
On Windows, `unsupervised` takes the supervisor's place. They talk to docheck over `wire`, in the
shapes that `messages` lists.

These files are embedded in the binary and compiled on every start. They use the standard library
alone, and import as little of it as they can until it is needed. That is why each sets
`TYPE_CHECKING` itself, where other code would import it from `typing`.
"""
