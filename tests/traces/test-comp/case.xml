<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<!DOCTYPE testcase PUBLIC "+//IDN sosy-lab.org//DTD test-format testcase 1.1//EN" "testcase-1.1.dtd">
<testcase coversError="true">
  <input variable="rounds" type="int">2</input>
  <input>0xc8</input>
  <input>'d'</input>
  <input>-1</input>
</testcase>
