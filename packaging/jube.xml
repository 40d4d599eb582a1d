<?xml version="1.0" encoding="UTF-8"?>
<!--
  The two figures of merit under JUBE. From the checkout, on a compute node or within a job:

      jube run packaging/jube.xml -r

  A figure may be quoted only if its verdict is VALID: see docs/specification.md.
-->
<jube>
  <benchmark name="strainbench" outpath="../results/jube">
    <parameterset name="settings">
      <!-- Lists, such as 1,4,16, give a run for each value. Without ranks, the run takes every core. -->
      <parameter name="threads" type="int">1</parameter>
      <parameter name="ranks"></parameter>
      <parameter name="make_variables" separator=";"></parameter> <!-- such as CC=gcc;CC=clang -->
    </parameterset>

    <step name="merit">
      <use>settings</use>
      <do>make -C "$jube_benchmark_home/.." bench SIZE=merit RANKS=$ranks THREADS=$threads OUT="$jube_wp_abspath/run" $make_variables</do>
    </step>

    <patternset name="figures">
      <pattern name="used_ranks" type="int">^Size merit on $jube_pat_int ranks</pattern>
      <pattern name="operator" type="float" unit="MDoF/s">^Operator: +$jube_pat_fp</pattern>
      <pattern name="solve" type="float" unit="MDoF/s">^Solve: +$jube_pat_fp</pattern>
      <pattern name="verdict">^The run is (VALID|NOT VALID)</pattern>
    </patternset>

    <analyser name="analysis">
      <use>figures</use>
      <analyse step="merit"><file>stdout</file></analyse>
    </analyser>

    <result>
      <use>analysis</use>
      <table name="merit" style="pretty" sort="threads">
        <column title="ranks">used_ranks</column>
        <column>threads</column>
        <column>operator</column>
        <column>solve</column>
        <column>verdict</column>
      </table>
    </result>
  </benchmark>
</jube>
