<!-- Commands speak through their reports, and libraries stay silent. The daemon sets up its own log. -->
<configuration>
  <root level="OFF"/>
</configuration>
