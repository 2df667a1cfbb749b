<?xml version="1.0" encoding="UTF-8"?>
<CompositionPlaylist xmlns="http://www.smpte-ra.org/schemas/429-7/2006/CPL">
  <Id>urn:uuid:3e937570-658d-4f57-8a3d-3343e0c24c06</Id>
  <AnnotationText>Cafe_TST-1_F_FR-EN_GB_20_2K_RCK_20260302_RCK_SMPTE_OV</AnnotationText>
  <IssueDate>2026-03-02T10:00:00+00:00</IssueDate>
  <Issuer>reelcheck</Issuer>
  <Creator>reelcheck</Creator>
  <ContentTitleText>Cafe_TST-1_F_FR-EN_GB_20_2K_RCK_20260302_RCK_SMPTE_OV</ContentTitleText>
  <ContentKind>test</ContentKind>
  <ContentVersion>
    <Id>urn:uuid:6821c626-d3df-4a04-8013-9ab83975279a</Id>
    <LabelText>Cafe_TST-1_F_FR-EN_GB_20_2K_RCK_20260302_RCK_SMPTE_OV</LabelText>
  </ContentVersion>
  <RatingList/>
  <ReelList>
    <Reel>
      <Id>urn:uuid:22c9b543-0891-4272-85ab-cfa34c396439</Id>
      <AssetList>
        <MainMarkers>
          <Id>urn:uuid:0fdf1bae-9db7-4935-8da4-114e4d3320be</Id>
          <EditRate>24 1</EditRate>
          <IntrinsicDuration>72</IntrinsicDuration>
          <MarkerList>
            <Marker>
              <Label>FFOC</Label>
              <Offset>1</Offset>
            </Marker>
            <Marker>
              <Label>LFOC</Label>
              <Offset>71</Offset>
            </Marker>
          </MarkerList>
        </MainMarkers>
        <MainPicture>
          <Id>urn:uuid:6570ddbb-5f2f-4f7d-84e3-1c0bfcf49925</Id>
          <EditRate>24 1</EditRate>
          <IntrinsicDuration>72</IntrinsicDuration>
          <EntryPoint>0</EntryPoint>
          <Duration>72</Duration>
          <Hash>uGVComlgURb17wGPl3HAE8hyjY4=</Hash>
          <FrameRate>24 1</FrameRate>
          <ScreenAspectRatio>1998 1080</ScreenAspectRatio>
        </MainPicture>
        <MainSound>
          <Id>urn:uuid:28c0c919-6b24-44ff-8d72-5157da3d06f2</Id>
          <EditRate>24 1</EditRate>
          <IntrinsicDuration>72</IntrinsicDuration>
          <EntryPoint>0</EntryPoint>
          <Duration>72</Duration>
          <Hash>wRiAzJNvS5TgYrDC3lnQYAjGMGk=</Hash>
        </MainSound>
        <MainSubtitle>
          <Id>urn:uuid:dc457023-41df-4f94-8d65-e6e252a86d2b</Id>
          <EditRate>24 1</EditRate>
          <IntrinsicDuration>72</IntrinsicDuration>
          <EntryPoint>0</EntryPoint>
          <Duration>72</Duration>
          <Hash>WmbP+/pjYYMHlzFNh02zP9yLVRw=</Hash>
        </MainSubtitle>
      </AssetList>
    </Reel>
  </ReelList>
</CompositionPlaylist>
