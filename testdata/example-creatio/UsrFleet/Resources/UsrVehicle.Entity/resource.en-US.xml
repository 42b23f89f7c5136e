<Resources Culture="en-US">
  <Item Name="Caption" Value="Vehicle" />
</Resources>
