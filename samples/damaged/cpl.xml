<?xml version="1.0" encoding="UTF-8"?>
<CompositionPlaylist xmlns="http://www.smpte-ra.org/schemas/429-7/2006/CPL">
  <Id>urn:uuid:4316c13b-5ab4-4e6b-8817-356001dffbe6</Id>
  <AnnotationText>Test Card</AnnotationText>
  <IssueDate>2026-03-02T10:00:00+00:00</IssueDate>
  <Issuer>reelcheck</Issuer>
  <Creator>reelcheck</Creator>
  <ContentTitleText>Test Card</ContentTitleText>
  <ContentKind>test</ContentKind>
  <ContentVersion>
    <Id>urn:uuid:e24f5c37-95e6-4986-8fe1-23a964efa93d</Id>
    <LabelText>Test Card</LabelText>
  </ContentVersion>
  <RatingList/>
  <ReelList>
    <Reel>
      <Id>urn:uuid:94fb5251-f81a-4152-8464-7770f944d84f</Id>
      <AssetList>
        <MainMarkers>
          <Id>urn:uuid:24fb353c-68d6-44b7-8a20-869e259277ba</Id>
          <EditRate>24 1</EditRate>
          <IntrinsicDuration>24</IntrinsicDuration>
          <MarkerList>
            <Marker>
              <Label>FFOC</Label>
              <Offset>1</Offset>
            </Marker>
            <Marker>
              <Label>LFOC</Label>
              <Offset>24</Offset>
            </Marker>
          </MarkerList>
        </MainMarkers>
        <MainPicture>
          <Id>urn:uuid:c7ee33f6-1afa-4586-8a31-a9edbc7ea01c</Id>
          <EditRate>24 1</EditRate>
          <IntrinsicDuration>24</IntrinsicDuration>
          <EntryPoint>0</EntryPoint>
          <Duration>24</Duration>
          <Hash>isbZWI5KcGhv8Egj9Zlxq97pAgg=</Hash>
          <FrameRate>24 1</FrameRate>
          <ScreenAspectRatio>1998 1080</ScreenAspectRatio>
        </MainPicture>
        <MainSound>
          <Id>urn:uuid:1c275600-ef9d-4c0e-8e1d-28c96e37aabe</Id>
          <EditRate>24 1</EditRate>
          <IntrinsicDuration>24</IntrinsicDuration>
          <EntryPoint>0</EntryPoint>
          <Duration>24</Duration>
          <Hash>JufwcXeRVhqOhpufNprxpb9cg00=</Hash>
        </MainSound>
        <axd:AuxData xmlns:axd="http://www.smpte-ra.org/schemas/429-14/2014/Aux-Data">
          <Id>urn:uuid:682be86d-732d-4d23-8973-fb6deba7f388</Id>
          <EditRate>24 1</EditRate>
          <IntrinsicDuration>24</IntrinsicDuration>
          <EntryPoint>0</EntryPoint>
          <Duration>24</Duration>
          <Hash>2kr1YI0kcmJtG57nVbDnlwUM0oA=</Hash>
          <axd:DataEssenceCoding>urn:smpte:ul:060e2b34.04010105.0e0b0101.01000000</axd:DataEssenceCoding>
        </axd:AuxData>
        <meta:CompositionMetadataAsset xmlns:meta="http://www.smpte-ra.org/schemas/429-16/2014/CPL-Metadata">
          <Id>urn:uuid:8ebe8476-c273-44d0-8ab5-9e855a852aa8</Id>
          <EditRate>24 1</EditRate>
          <IntrinsicDuration>24</IntrinsicDuration>
          <meta:FullContentTitleText>Test Card</meta:FullContentTitleText>
          <meta:ReleaseTerritory>GB</meta:ReleaseTerritory>
          <meta:VersionNumber status="final">1</meta:VersionNumber>
          <meta:Luminance units="foot-lambert">14</meta:Luminance>
          <meta:MainSoundConfiguration>51/L,R,C,LFE,Ls,Rs</meta:MainSoundConfiguration>
          <meta:MainSoundSampleRate>48000 1</meta:MainSoundSampleRate>
          <meta:MainPictureStoredArea>
            <meta:Width>1998</meta:Width>
            <meta:Height>1080</meta:Height>
          </meta:MainPictureStoredArea>
          <meta:MainPictureActiveArea>
            <meta:Width>1998</meta:Width>
            <meta:Height>1080</meta:Height>
          </meta:MainPictureActiveArea>
        </meta:CompositionMetadataAsset>
      </AssetList>
    </Reel>
  </ReelList>
</CompositionPlaylist>
