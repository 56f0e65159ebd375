<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="docheck" tests="9" failures="2" errors="2" skipped="3" time="0">
  <testsuite name="docs/crash.rst" file="docs/crash.rst" tests="2" failures="0" errors="1" skipped="1" time="0">
    <testcase classname="docs.crash" name="Crash: import os; os._exit(3)" file="docs/crash.rst" line="4" time="0">
      <error message="Python exited with status 3 before it was done">error: Python exited with status 3 before it was done [crash]
 --&gt; docs/crash.rst:4:1
  |
4 | &gt;&gt;&gt; import os; os._exit(3)
  | ^^^^^^^^^^^^^^^^^^^^^^^^^^
  |
  = rerun: docheck docs/crash.rst:4
</error>
    </testcase>
    <testcase classname="docs.crash" name="Crash: 1" file="docs/crash.rst" line="6" time="0">
      <skipped message="an earlier example crashed or timed out"/>
    </testcase>
  </testsuite>
  <testsuite name="docs/guide.md" file="docs/guide.md" tests="7" failures="2" errors="1" skipped="2" time="0">
    <testcase classname="docs.guide" name="Orders: prices = {&quot;tea&quot;: 3, &quot;cake&quot;: 4.5}" file="docs/guide.md" line="4" time="0"/>
    <testcase classname="docs.guide" name="Orders: sorted(prices)" file="docs/guide.md" line="10" time="0">
      <failure message="the output differs from the docs">error: the output differs from the docs [output]
  --&gt; docs/guide.md:10:1
   |
10 | &gt;&gt;&gt; print(&quot;tea   3\ncake  4.5\ntotal 7.5&quot;)
   | ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
   |
   = diff: - expected, + actual
             tea   3
           - cake  4.0
           + cake  4.5
             total 7.5
   = rerun: docheck docs/guide.md:10

error: the output differs from the docs [output]
  --&gt; docs/guide.md:14:1
   |
14 | &gt;&gt;&gt; 0.1 + 0.2
   | ^^^^^^^^^^^^^
   |
   = diff: - expected, + actual
           - 0.3
           + 0.30000000000000004
   = help: it passes with `# docheck: +FLOAT_CMP` at the end of its line
   = rerun: docheck docs/guide.md:14
</failure>
      <system-out>[&apos;cake&apos;, &apos;tea&apos;]
tea   3
cake  4.5
total 7.5
0.30000000000000004
</system-out>
    </testcase>
    <testcase classname="docs.guide" name="Refunds: import sys" file="docs/guide.md" line="26" time="0">
      <failure message="LookupError: pie">error: LookupError: pie [exception]
  --&gt; docs/guide.md:26:3
   |
23 |   import sys
24 |   print(&quot;looking up&quot;)
25 |   print(&quot;no such item&quot;, file=sys.stderr)
26 |   raise LookupError(&quot;pie&quot;)
   |   ^^^^^^^^^^^^^^^^^^^^^^^^
   |
   = stdout: looking up
   = stderr: no such item
   = rerun: docheck docs/guide.md:23
</failure>
      <system-out>looking up
</system-out>
      <system-err>no such item
</system-err>
    </testcase>
    <testcase classname="docs.guide" name="Refunds: refund(&quot;tea&quot;)" file="docs/guide.md" line="30" time="0"/>
    <testcase classname="docs.guide" name="Refunds: refund(&lt;item&gt;)" file="docs/guide.md" line="34" time="0">
      <skipped message="marked `ignore`"/>
    </testcase>
    <testcase classname="docs.guide" name="problem: unknown marker `isolate`; did you mean `isolated`?" file="docs/guide.md" line="37" time="0">
      <error message="unknown marker `isolate`; did you mean `isolated`?">error: unknown marker `isolate`; did you mean `isolated`? [bad-marker]
  --&gt; docs/guide.md:37:6
   |
37 |      docheck: isolate
   |      ^^^^^^^^^^^^^^^^</error>
    </testcase>
    <testcase classname="docs.guide" name="Refunds: prices.clear()" file="docs/guide.md" line="39" time="0">
      <skipped message="its marker has a problem"/>
    </testcase>
  </testsuite>
</testsuites>
