<net>
  <location netOffset="0,0" convBoundary="0,0,3000,0" origBoundary="0,0,3000,0" projParameter="!"/>
  <edge id="road" from="a" to="b"><lane id="road_0" index="0" speed="13.9" length="1000" shape="0,0 1000,0"/></edge>
  <edge id="track" from="b" to="c"><lane id="track_0" index="0" allow="tram" speed="13.9" length="2000" shape="1000,0 3000,0"/></edge>
</net>
