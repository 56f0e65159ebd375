"""The worker, docheck's Python program: it executes examples and captures what they do.

The Rust side judges the results, so that an example cannot patch the judge.

- A *supervisor* is a process that runs no examples. It starts sessions, and cleans up after them.
- A *warm parent* is a supervisor that has made some imports ahead for the sessions that it forks.
- A *session* is a process that runs one document, or several if it is shared. pytest has a session
  too, which is always called "pytest's session".
- A *group* is a sequence of *steps* that share a namespace. A step is usually one example.
- A *tool* is what finds examples under the project's pytest, such as Sybil.

The path of one document:

1. `boot` loads `process.supervisor`, which prepares itself and forks a session. Windows has no
   fork, so there `process.unsupervised` starts the session directly.
2. `process.session` opens the document, and answers docheck's questions about it.
3. `examples.group` runs each group, and reports each step's output and result.
4. The session runs its exit handlers and exits. The supervisor ends whatever is left running.

All of them talk to docheck over `base.wire`, in the shapes that `base.messages` lists.

These files are embedded in the binary and compiled on every start. They use the standard library
alone, and import as little of it as they can until it is needed. That is why each sets
`TYPE_CHECKING` itself, where other code would import it from `typing`.
"""
