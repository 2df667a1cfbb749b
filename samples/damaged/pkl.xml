<?xml version="1.0" encoding="UTF-8"?>
<PackingList xmlns="http://www.smpte-ra.org/schemas/429-8/2007/PKL">
  <Id>urn:uuid:ce309d7b-de05-428a-854e-99040e98e344</Id>
  <AnnotationText>Test Card</AnnotationText>
  <IssueDate>2026-03-02T10:00:00+00:00</IssueDate>
  <Issuer>reelcheck</Issuer>
  <Creator>reelcheck</Creator>
  <AssetList>
    <Asset>
      <Id>urn:uuid:c7ee33f6-1afa-4586-8a31-a9edbc7ea01c</Id>
      <Hash>isbZWI5KcGhv8Egj9Zlxq97pAgg=</Hash>
      <Size>516020</Size>
      <Type>application/mxf</Type>
      <OriginalFileName>picture_r1.mxf</OriginalFileName>
    </Asset>
    <Asset>
      <Id>urn:uuid:1c275600-ef9d-4c0e-8e1d-28c96e37aabe</Id>
      <Hash>JufwcXeRVhqOhpufNprxpb9cg00=</Hash>
      <Size>881314</Size>
      <Type>application/mxf</Type>
      <OriginalFileName>sound_r1.mxf</OriginalFileName>
    </Asset>
    <Asset>
      <Id>urn:uuid:682be86d-732d-4d23-8973-fb6deba7f388</Id>
      <Hash>2kr1YI0kcmJtG57nVbDnlwUM0oA=</Hash>
      <Size>29668</Size>
      <Type>application/mxf</Type>
      <OriginalFileName>aux_r1.mxf</OriginalFileName>
    </Asset>
    <Asset>
      <Id>urn:uuid:4316c13b-5ab4-4e6b-8817-356001dffbe6</Id>
      <Hash>fKzUS8vSICjf3UMcXwo9SCoDvUQ=</Hash>
      <Size>3490</Size>
      <Type>text/xml</Type>
      <OriginalFileName>cpl.xml</OriginalFileName>
    </Asset>
  </AssetList>
</PackingList>
